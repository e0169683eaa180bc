"""How Schemathesis runs: how many requests it draws for each route, and under which test ids."""

from hypothesis import settings

settings.register_profile("quick", max_examples=10)
settings.register_profile("thorough", max_examples=150)
settings.load_profile("quick")


def pytest_itemcollected(item):
    """Schemathesis gives its tests of all routes one id, and pytest-xdist would then run only the first of them."""
    if hasattr(item, "operation_label"):
        item._id = item.parent.id.child(item.name)
