import math
import random
import statistics

import pytest

from app.contract.sessions import NewSession
from app.simulation.rounds import play
from tests.support.client import KINDS, refused

RANKS_ONLY = {"type": "rank", "input": "rank"}


def verdicts(decisions):
    return [(each["decision"], each["reason"], each["threshold"]) for each in decisions]


@pytest.mark.parametrize(
    "distribution",
    [
        *KINDS.values(),
        {"type": "learned", "family": "normal", "history": [0.1, 0.4, 0.5, 0.7] * 8},
        {"type": "learned", "family": "exponential"},
    ],
)
@pytest.mark.parametrize("objective", ["maximize", "minimize"])
@pytest.mark.slow
def test_the_service_and_the_simulator_decide_alike(api, distribution, objective):
    rng = random.Random(str(distribution))
    incumbents, scores = [0.6, 0.3, 0.9], [round(rng.random(), 2) for _ in range(50)]
    request = {"b": 5, "n": 50, "preselection": incumbents, "objective": objective}
    request["distribution"] = distribution
    settings = NewSession.model_validate(request)
    simulated = play(settings.distribution.policy(), settings.rules(), incumbents, scores)
    simulated += [("positions_filled", None)] * (50 - len(simulated))
    assert [
        (each["reason"], each["threshold"]) for each in api.create(request).play(scores)
    ] == simulated


def test_a_learner_watches_first_and_each_decision_traces_to_its_fit(api):
    rng = random.Random(3)
    scores = [rng.uniform(0, 50) - j for j in range(60)]
    family = {"type": "learned", "family": "normal"}
    session = api.create(b=3, n=250, distribution=family, preselection=[1000])
    assert (session["fit"], session["expected_total"], session.thresholds()) == (None, None, [])
    given = session.play(scores)
    assert [each["reason"] == "learning" for each in given] == [True] * 19 + [False] * 41

    plans = {plan["number"]: plan for plan in api.items(f"{session.path}/plans", limit=5)}
    sizes = [plan["fit"]["sample_size"] for plan in plans.values() if plan["fit"]]
    assert sizes == [19, 21, 24, 27, 30, 33, 37, 41, 46, 51, 57]
    assert session["fit"] == plans[session["plan"]]["fit"]
    for decision in given[19:]:
        fit = plans[decision["plan"]]["fit"]
        assert fit["sample_size"] == max(size for size in sizes if size < decision["sequence"])
        sample = scores[: fit["sample_size"]]
        assert (fit["mean"], fit["std"]) == pytest.approx(
            (statistics.mean(sample), statistics.stdev(sample))
        )


def test_a_learner_plans_as_if_its_fit_were_true(api):
    history = [0.2, 0.3, 0.5, 0.9]
    learner = api.create(distribution={"type": "learned", "history": history})
    believer = api.create(distribution={"type": "empirical", "scores": history})
    assert learner.thresholds() == believer.thresholds()
    announced = learner["next"]["threshold"]
    assert learner.decide(1e6)["threshold"] == announced


def test_a_forced_hire_does_not_wait_for_learning(api):
    given = api.create(n=3, distribution={"type": "learned"}).play([0.9, 0.1, 0.1])
    assert [each["reason"] for each in given] == ["learning", "must_fill", "must_fill"]


@pytest.mark.parametrize("seed", range(4))
def test_ranks_alone_decide_like_the_scores_behind_them_round_after_round(api, seed):
    rng = random.Random(seed)
    hidden = {f"e-{i}": score for i, score in enumerate(sorted(rng.sample(range(500), 3))[::-1])}
    transforms = (float, lambda score: math.exp(score / 50) - 7)
    request = {"b": 4, "n": 25, "distribution": {"type": "rank"}}
    scored = [
        api.create(request, preselection=[{"id": i, "score": f(s)} for i, s in hidden.items()])
        for f in transforms
    ]
    ranked = api.create(request, distribution=RANKS_ONLY, preselection=[{"id": i} for i in hidden])
    for round in range(2):
        seen = [hidden[person["id"]] for person in ranked["preselection"]]
        for j in range(25):
            name = f"c-{round}-{j}"
            hidden[name] = score = rng.uniform(0, 500)
            rank = 1 + sum(other > score for other in seen)
            seen.append(score)
            given = [s.decide(f(score), name) for s, f in zip(scored, transforms, strict=True)]
            given.append(ranked.decide(candidate_id=name, rank=rank))
            assert len(set(verdicts(given))) == 1
            assert {each["rank"] for each in given} == {rank}
        assert ranked.team() == scored[0].team() == scored[1].team()
        assert (ranked["outcome"], ranked["expected_total"]) == (None, None)
        *scored, ranked = (session.next_round() for session in (*scored, ranked))


def test_nobody_is_replaced_by_someone_they_outrank_or_equal(api):
    session = api.create(b=1, r=0, n=6, distribution={"type": "rank"}, preselection=[9])
    *_, equal, _, worse = session.play([1, 2, 3, 9, 4, 8])
    assert (equal["rank"], equal["reason"]) == (1, "incumbent_is_better")
    assert (worse["rank"], worse["reason"]) == (3, "incumbent_is_better")


def test_an_impossible_rank_is_refused(api):
    session = api.create(distribution=RANKS_ONLY, preselection=[{"id": "e-1"}])
    for rank in (0, 3, 1.5, None):
        refused(session.post(rank=rank), 422, "invalid-request", "#/rank")
    refused(session.post(score=1), 422, "invalid-request", "#/score")
    first = session.decide(candidate_id="c", rank=2)
    assert (first["sequence"], first["score"]) == (1, None)
    assert session.decide(candidate_id="c", rank=2) == first
    refused(session.post(candidate_id="c", rank=1), 409, "candidate-conflict")
