"""Small random instances, and brute force over the plain evaluator's own steps."""

from itertools import product as cartesian
from math import inf

from hypothesis import strategies as st

import reworklab
from problems.interface.evaluation import BrokenRuleError
from problems.paint_shop.generate import Factors
from problems.paint_shop.schedule import Line


@st.composite
def shops(draw, max_products=3, max_demand=3, varied=None):
    names = "abcdef"[: draw(st.integers(1, max_products))]
    pattern = st.lists(st.integers(1, 5), max_size=3, unique=True)
    time = st.sampled_from([0, 0.5, 1, 2, 3])
    varied = draw(st.booleans()) if varied is None else varied
    dated = draw(st.booleans())
    products = []
    for name in names:
        product = {
            "name": name,
            "demand": draw(st.integers(1, max_demand)),
            "processing_time": draw(st.sampled_from([0.25, 1, 2, 3])),
            "setup_time": draw(time),
            "due_date": draw(st.integers(0, 20)) if dated else 0,
            "min_batch": draw(st.sampled_from([1, 1, 1, 2])),
            "max_batch": draw(st.sampled_from([None, 2, 3, 5])),
            "defects": draw(pattern),
        }
        if varied:
            product["defects_first"] = draw(st.none() | pattern)
            product["defects_after"] = draw(st.dictionaries(st.sampled_from(names), pattern))
        products.append(product)
    return reworklab.load(
        {
            "problem": "paint-shop",
            "drying_time": draw(st.sampled_from([0, 1.5, 4, 9])),
            "buffer_capacity": draw(st.sampled_from([1, 2, 3, 100])),
            "idle": draw(st.sampled_from(["at-end", "anytime"])),
            "products": products,
        }
    )


def the_papers_factors(max_demand=12, batches=(1, 3, 7, inf)):
    return st.builds(
        Factors,
        recipe=st.sampled_from(["printed", "calibrated"]),
        products=st.integers(1, 8),
        drying_time=st.integers(0, 20),
        buffer_capacity=st.sampled_from([2, 100]),
        max_demand=st.integers(1, max_demand),
        processing_spread=st.integers(0, 3),
        mean_setup=st.integers(1, 5),
        max_batch=st.sampled_from(batches),
        pattern=st.sampled_from(["concave", "random", "convex"]),
        idle=st.sampled_from(["at-end", "anytime"]),
    )


def best_letters(problem, batches):
    """The least lateness of (name, size) pairs over every choice of letters."""
    words = [map("".join, cartesian("WR", repeat=size)) for _, size in batches]
    plans = (
        [{"product": name, "operations": w} for (name, _), w in zip(batches, choice, strict=True)]
        for choice in cartesian(*words)
    )
    found = (problem.evaluate({"batches": plan}, timeline=False).objective for plan in plans)
    return min((value for value in found if value is not None), default=inf)


def optimum(problem, past=None, changes=None):
    """The least lateness of any plan, one operation at a time; infinity if there is none."""
    products, best, seen = problem.instance.products, inf, {}
    layer = [(past.line() if past else Line(problem.instance, False), None, (), 0, changes)]
    if past and past.last:
        product = (line := past.line()).products[past.last.product]
        layer = [
            (
                line,
                product,
                product.defects_following(past.before_last),
                len(past.last.operations),
                None,
            )
        ]
    while layer:
        following = []
        for line, product, defects, size, left in layer:
            done = [p for p in products if not _is_open(line, p.name)]
            lateness = max((line.completion[p.name] - p.due_date for p in done), default=-inf)
            key = (*_situation(line), defects, size, left)
            known = seen.setdefault(key, [])
            if lateness >= best or any(t <= line.time and late <= lateness for t, late in known):
                continue
            known.append((line.time, lateness))
            if size and size < (product.max_batch or inf):
                following += _steps(line, product, defects, size, False, left)
            if size and size < product.min_batch:
                continue
            if len(done) == len(products):
                best = lateness
            for other in products:
                then = left if left is None or product in (None, other) else left - 1
                if then != -1:
                    following += _steps(
                        line, other, other.defects_following(line.previous), 0, True, then
                    )
        layer = following
    return best


def front_of(problem):
    """The least lateness for each number of changes of colour that gains by it."""
    front = []
    for changes in range(12):
        if (lateness := optimum(problem, changes=changes)) < (front[0][0] - 1e-9 if front else inf):
            front.insert(0, [lateness, changes])
    return front


def _is_open(line, name):
    return line.new[name] or line.buffer[name] or line.held == name


def _situation(line):
    wet = tuple(tuple(max(0, dry - line.time) for dry in queue) for queue in line.buffer.values())
    return tuple(line.new.values()), wet, line.held, line.previous


def _steps(line, product, defects, size, set_up, left):
    for rework in (False, True):
        after = line.copy()
        try:
            if set_up:
                after.set_up(product)
            after.operate(product, rework, size + 1 in defects)
        except BrokenRuleError:
            continue
        yield after, product, defects, size + 1, left
