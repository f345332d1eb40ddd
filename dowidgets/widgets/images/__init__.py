"""The view of images, video and volumes."""
