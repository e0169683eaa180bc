"""The statics of a freely stacked pallet: a box is lowered onto the pile, and its weight is handed down to the deck.

A box is added only if every rule holds afterwards. So a load is stable at each step of loading, not only at the end.
"""

from solvers.core.compiling import inlined, inner, lean_kernel
from solvers.core.records import Row, Table
from solvers.pallets.free.records import MOST_BOXES, Pile

# A resultant must lie inside its supports by this share of the box's size, so that no box stands on a knife edge.
_MARGIN = 1e-3


@inner
def clear_pile(pile: Pile) -> None:
    """Takes all boxes off the pile."""
    state, deck = pile.state, pile.bodies[0]
    state.count, state.contacts, state.weight = 1, 0, 0
    deck.exposed = float(pile.rules.length) * pile.rules.width


@lean_kernel
def restack(pile: Pile, placements: Table, count: int) -> None:
    """Builds the pile anew from the first `count` placements, each at its x and y. Those that break a rule stay out."""
    clear_pile(pile)
    for index in range(count):
        pile.placed[pile.state.count] = placements[index]
        add_box(pile)


@inner
def add_box(pile: Pile) -> bool:
    """Lowers the candidate box onto the pile, and keeps it if all rules hold. Returns whether it was kept."""
    state = pile.state
    new, body = pile.placed[state.count], pile.bodies[state.count]
    box = pile.boxes[new.box]
    state.work += 0.05 + 0.0015 * state.count
    if state.count > MOST_BOXES or state.weight + box.weight > pile.rules.weight or not _lower(pile, new, body):
        return False
    _find_contacts(pile, new, body)
    if new.top > state.ceiling or new.support < pile.rules.min_support or body.chain < 0:
        return False
    body.limit, body.changed = box.mass + box.max_load, 1
    body.force = body.moment_x = body.moment_y = body.new_moment_x = body.new_moment_y = 0.0
    body.new_force = box.mass
    if not _bear(pile):
        return False
    for index in range(body.first, body.last):
        pile.bodies[pile.contacts[index].support].exposed -= pile.contacts[index].area
    state.count, state.contacts, state.weight = state.count + 1, body.last, state.weight + box.weight
    return True


@inlined
def _lower(pile: Pile, new: Row, body: Row) -> bool:
    """Sets the box on the highest top under its base, and lists the tops that may be its supports."""
    z, end, tolerance = -1, pile.state.contacts, pile.rules.tolerance
    for index in range(pile.state.count - 1, -1, -1):
        other = pile.placed[index]
        # One branch in place of five is faster, since each comparison is hard to predict.
        under = (other.x < new.x2) & (new.x < other.x2) & (other.y < new.y2) & (new.y < other.y2)
        if under & (other.top >= z - tolerance):
            if end == len(pile.contacts):
                return False
            z, pile.contacts[end].support = max(z, other.top), index
            end += 1
    new.z, new.top = z, z + new.top - new.z
    body.first, body.last = pile.state.contacts, end
    return z >= 0


@inlined
def _find_contacts(pile: Pile, new: Row, body: Row) -> None:
    """Keeps the listed tops that are within the tolerance. The `chain` is negative if one may not carry the box."""
    box, rules, end, firm = pile.boxes[new.box], pile.rules, body.first, 0.0
    body.chain, body.strength, body.contact_area = box.chain, box.strength, 0.0
    for index in range(body.first, body.last):
        support = pile.contacts[index].support
        other, under, contact = pile.placed[support], pile.bodies[support], pile.contacts[end]
        if other.top >= new.z - rules.tolerance:
            contact.support, contact.x, contact.y = support, max(new.x, other.x), max(new.y, other.y)
            contact.x2, contact.y2 = min(new.x2, other.x2), min(new.y2, other.y2)
            contact.area = float(contact.x2 - contact.x) * (contact.y2 - contact.y)
            body.contact_area += contact.area
            firm += contact.area if other.top >= new.z - rules.firm_tolerance else 0.0
            body.chain = min(body.chain, under.chain - 1 if under.strength >= box.strength else -1)
            end += 1
    body.last, body.exposed = end, float(new.x2 - new.x) * (new.y2 - new.y)
    new.supports, new.support = end - body.first, firm / body.exposed


@inlined
def _bear(pile: Pile) -> bool:
    """Hands the candidate's weight down to the deck. If a box would tip or be crushed, all stays as it was."""
    bodies, holds = pile.bodies, True
    for index in range(pile.state.count, 0, -1):
        if bodies[index].changed and not _hand_down(pile, pile.placed[index], bodies[index]):
            holds = False
            break
    for index in range(pile.state.count + 1):
        body = bodies[index]
        if body.changed:
            if holds:
                body.force, body.moment_x, body.moment_y = body.new_force, body.new_moment_x, body.new_moment_y
            else:
                body.new_force, body.new_moment_x, body.new_moment_y = body.force, body.moment_x, body.moment_y
            body.changed = 0
    return holds


@inlined
def _hand_down(pile: Pile, placed: Row, body: Row) -> bool:
    """Replaces the shares that the box hands to its supports with new ones. Returns whether it bears its new load."""
    middle_x, middle_y = (placed.x + placed.x2) / 2, (placed.y + placed.y2) / 2
    x, y = middle_x + body.new_moment_x / body.new_force, middle_y + body.new_moment_y / body.new_force
    if body.new_force > body.limit or (placed.support < 1 and not _is_balanced(pile, placed, body, x, y)):
        return False
    old_x = middle_x + body.moment_x / body.force if body.force else x
    old_y = middle_y + body.moment_y / body.force if body.force else y
    for index in range(body.first, body.last):
        contact = pile.contacts[index]
        other, under = pile.placed[contact.support], pile.bodies[contact.support]
        share = contact.area / body.contact_area
        new, old = share * body.new_force, share * body.force
        centre_x, centre_y = (other.x + other.x2) / 2, (other.y + other.y2) / 2
        under.new_force += new - old
        under.new_moment_x += new * (min(max(x, contact.x), contact.x2) - centre_x)
        under.new_moment_x -= old * (min(max(old_x, contact.x), contact.x2) - centre_x)
        under.new_moment_y += new * (min(max(y, contact.y), contact.y2) - centre_y)
        under.new_moment_y -= old * (min(max(old_y, contact.y), contact.y2) - centre_y)
        under.changed = 1
    pile.state.work += 0.025 * (body.last - body.first)
    return True


@inlined
def _is_balanced(pile: Pile, placed: Row, body: Row, x: float, y: float) -> bool:
    """Whether the point is in the convex hull of the contacts. It is exactly if the hull meets all four quadrants.

    The hull meets a quadrant if a contact does, or if a line between the contacts in the two neighbouring ones does.
    """
    margin_x, margin_y = _MARGIN * (placed.x2 - placed.x), _MARGIN * (placed.y2 - placed.y)
    for quadrant in range(4):
        right = behind = 0.0
        for index in range(body.first, body.last):
            contact = pile.contacts[index]
            dx = (contact.x2 - x if quadrant & 1 else x - contact.x) - margin_x
            dy = (contact.y2 - y if quadrant & 2 else y - contact.y) - margin_y
            if dx >= 0 and dy >= 0:
                right = behind = 1.0
                break
            if dx > 0:
                right = max(right, dx / -dy)
            elif dy > 0:
                behind = max(behind, dy / -dx)
        if right * behind < 1:
            return False
    return True
