"""`analyze`, its result, the review of that, and the .dow file."""
