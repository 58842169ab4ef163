import pytest
from fastapi.testclient import TestClient

from covercrack.models import load_model
from covercrack.web.app import create_app
from covercrack.web.guard import MAX_JSON_BYTES, MAX_UPLOAD_BYTES


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example:8000", "192.0.2.1", "[::1", ""])
@pytest.mark.parametrize("path", ["/", "/api/model", "/static/main.js"])
def test_a_foreign_host_header_is_refused(client, host, path):
    response = client.get(path, headers={"Host": host})
    assert response.status_code == 400
    assert "Host header" in response.json()["detail"]


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:9000", "127.0.0.1:8000", "[::1]:8000"])
def test_loopback_names_are_accepted_on_any_port_since_a_tunnel_changes_it(client, host):
    assert client.get("/api/model", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    ("bound", "host", "status"),
    [
        ("0.0.0.0", "192.0.2.1:8000", 200),
        ("0.0.0.0", "other.example", 400),
        ("lab.example", "lab.example", 200),
    ],
)
def test_a_server_opened_to_others_takes_its_own_names_only(bound, host, status):
    in_process = TestClient(create_app(load_model(), bound))
    assert in_process.get("/api/model", headers={"Host": host}).status_code == status


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:1"])
def test_another_site_s_page_may_not_post(client, origin):
    response = client.post("/api/predict", json={}, headers={"Origin": origin})
    assert response.status_code == 403
    assert origin in response.json()["detail"]


@pytest.mark.parametrize(("path", "limit"), [("correct", MAX_UPLOAD_BYTES), ("predict", MAX_JSON_BYTES)])
@pytest.mark.parametrize("announced", [True, False])
def test_a_body_past_the_limit_is_refused(client, path, limit, announced):
    body = b" " * (limit + 1)
    response = client.post(f"/api/{path}", content=body if announced else iter([body]))
    assert response.status_code == 413
    assert f"{limit:,} bytes" in response.json()["detail"]


def test_only_the_page_s_own_files_are_served(client):
    assert client.get("/static/%2e%2e/api.py").status_code == 404
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]
