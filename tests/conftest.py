"""How many requests Schemathesis draws for each route."""

from hypothesis import settings

settings.register_profile("quick", max_examples=20)
settings.register_profile("thorough", max_examples=150)
settings.load_profile("quick")
