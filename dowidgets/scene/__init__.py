"""What a picture shows, in no library's terms. Widgets, figures and the report all draw from it."""
