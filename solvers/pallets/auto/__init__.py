"""The method `auto`, which is Offcut's own."""
