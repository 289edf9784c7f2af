"""Pieces of Open-PSA models, as text."""

A, B = '<basic-event name="a"/>', '<basic-event name="b"/>'


def term(value):
    return value if isinstance(value, str) else f'<float value="{value}"/>'


def tag(name, *arguments):
    return f"<{name}>{''.join(map(term, arguments))}</{name.split()[0]}>"


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def event(name, value):
    return f'<define-basic-event name="{name}">{term(value)}</define-basic-event>'


EVENTS = event("a", 0.1) + event("b", 0.2)
TOP = gate("top", f"<or>{A}{B}</or>")


def parameter(name, body, unit=""):
    return f'<define-parameter name="{name}" unit="{unit}">{body}</define-parameter>'


ONE = '<float value="1"/>'
P, T, MISSION = '<parameter name="p"/>', '<parameter name="t"/>', "<system-mission-time/>"


def group(model, factors, size=3, total=0.1, name="g"):
    """A common-cause group of m0, m1, …, with factors by level."""
    members = tag("members", *(f'<basic-event name="m{at}"/>' for at in range(size)))
    levels = tag("factors", *(tag(f'factor level="{level}"', value) for level, value in factors.items()))
    return tag(f'define-CCF-group name="{name}" model="{model}"', members, tag("distribution", total), levels)


def vote(least, size=3):
    return gate("top", tag(f'atleast min="{least}"', *(f'<basic-event name="m{at}"/>' for at in range(size))))
