import pytest

from tests.firmware.standin import Board


@pytest.fixture
def board():
    with Board() as board:
        yield board
