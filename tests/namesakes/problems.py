import configs
import experiments
import heuristics
import reworklab


class Guess(reworklab.Problem):
    def random_solution(self, rng):
        return rng.randrange(100)

    def cost(self, solution):
        return experiments.distance(solution, configs.TARGET)

    def random_neighbour(self, solution, rng):
        return heuristics.step(solution, rng)

    def to_data(self, solution):
        return solution
