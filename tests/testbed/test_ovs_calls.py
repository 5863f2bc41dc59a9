import json
import socket
import threading

import pytest

from spanlab.common.errors import MachineError
from spanlab.testbed.fabric.ovs_calls import Connection, NewRows, as_words


def transact_with(tmp_path, reply):
    """The server sends its reply a byte at a time, and hangs up."""
    with socket.create_server(str(path := tmp_path / "s"), family=socket.AF_UNIX) as listener:

        def serve():
            with listener.accept()[0] as client:
                client.recv(4096)
                for byte in reply.encode():
                    client.sendall(bytes([byte]))

        threading.Thread(target=serve, daemon=True).start()
        with Connection(path) as database:
            return database.transact({"op": "comment"})


def answer(result, error=None):
    return json.dumps({"id": 0, "result": result, "error": error}, ensure_ascii=False)


def test_an_answer_may_arrive_in_pieces(tmp_path):
    assert transact_with(tmp_path, answer([{"rows": ["}é"]}])) == [{"rows": ["}é"]}]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (
            answer([{}, {"error": "constraint violation", "details": "two ports"}, None]),
            "two ports",
        ),
        (answer(None, "unknown database"), "unknown database"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, reply, cause):
    with pytest.raises(MachineError, match=cause):
        transact_with(tmp_path, reply)


def test_a_server_that_hangs_up_is_an_error(tmp_path):
    with pytest.raises(OSError, match="hung up"):
        transact_with(tmp_path, answer([{}])[:-3])


def test_columns_are_the_same_as_rows_and_as_words():
    columns = {"protocols": ["a", "b"], "other_config:x": "1", "other_config:y": "2", "on": True}
    rows = NewRows()
    assert rows.add("Bridge", columns) == ("named-uuid", rows.operations[0]["uuid-name"])
    assert rows.operations[0]["row"] == {
        "protocols": ["set", ["a", "b"]],
        "other_config": ["map", [["x", "1"], ["y", "2"]]],
        "on": True,
    }
    words = ['protocols=["a", "b"]', 'other_config:x="1"', 'other_config:y="2"', "on=true"]
    assert as_words(columns) == words
