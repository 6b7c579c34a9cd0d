import json
from concurrent.futures import ThreadPoolExecutor

from prometheus_client.parser import text_string_to_metric_families

from tests.support.client import Api, Session, refused
from tests.support.database import connect
from tests.support.server import Server


def test_logs_are_json_with_a_request_id_and_nothing_about_a_person(database_url):
    body = {"candidate_id": "c-secret", "score": 0.123456}
    with Server(database_url) as server, Api(server.url) as api:
        session = api.create()
        path = f"{session.path}/candidates"
        api.post(path, json=body, headers={"X-Request-ID": "from-the-ats"})
        conflict = api.post(path, json=body | {"score": 0.654321})
        session.get("/decisions", candidate_id="c-secret")
        api.get("/v1/sessions/c-secret")
        with connect(database_url) as database:  # an error whose message quotes the row
            database.exec_driver_sql("CREATE UNIQUE INDEX sabotage ON decisions (score)")
        failure = api.post(path, json=body | {"candidate_id": "c-secret-2"})
        refused(failure, 500, "internal-error")
        assert server.stop() == 0
        log = server.log

    for private in ("c-secret", "0.123456", "0.654321"):
        assert private not in log
    lines = {line.get("request_id"): line for line in map(json.loads, log.splitlines())}
    assert lines["from-the-ats"].items() >= {"session_id": session.id, "status": 200}.items()
    assert lines[conflict.headers["x-request-id"]]["code"] == "candidate-conflict"
    assert lines[failure.headers["x-request-id"]]["error"] == "IntegrityError"


def test_metrics_add_up_across_workers(database_url):
    def on_a_new_connection(work):
        with Api(server.url) as api:
            return work(api)

    def samples(api):
        families = text_string_to_metric_families(api.get("/metrics").text)
        return [sample for family in families for sample in family.samples]

    def decide(number):
        on_a_new_connection(lambda api: Session(api, session_id).decide(0.1, number // 2))

    with Server(database_url, "--workers", "2") as server, ThreadPoolExecutor(8) as pool:
        server.wait_for_log("Application startup complete", times=2)
        session_id = on_a_new_connection(lambda api: api.create(n=100).id)
        list(pool.map(decide, range(80)))
        for found in pool.map(on_a_new_connection, [samples] * 8):
            assert sum(s.value for s in found if s.name == "hirebar_decisions_total") == 40
            assert sum(s.value for s in found if s.name == "hirebar_replays_total") == 40
            assert not any(session_id in str(sample.labels) for sample in found)
        assert server.stop() == 0
