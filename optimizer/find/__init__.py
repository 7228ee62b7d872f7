"""Finding configurations. Nothing here proves anything."""
