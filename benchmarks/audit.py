"""How often `hirebar audit` raises a false alarm, and how often it finds a real bias."""

from tests.support.audits import simulated_audits


def run():
    print("Of 1,000 audits\nweights          under 0.8  adverse")
    for weights in ([1, 1], [1] * 5, [1, 2], [1, 5]):
        found = list(simulated_audits(weights, 1000))
        under = sum(bool(each & {"adverse", "unproven"}) for each in found)
        print(f"{weights!s:<17}{under:>9}{sum('adverse' in each for each in found):>9}")


if __name__ == "__main__":
    run()
