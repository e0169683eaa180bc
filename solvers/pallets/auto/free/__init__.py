"""The method `auto` for freely stacked loads."""
