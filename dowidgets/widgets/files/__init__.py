"""The way in and the way out: choosing and previewing files, and the export menu."""
