"""Pictures of images and volumes: their planes, slices and places on screen."""
