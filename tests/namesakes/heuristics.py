def step(solution, rng):
    return solution + rng.choice((-1, 1))


def count_up(problem, params, budget, rng):
    for number in range(100):
        budget.evaluate(number)
