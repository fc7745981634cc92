import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.paper.ratings_file import read_ratings

ROWS = [(7, 30, 4.5), (7, 31, 1), (9, 30, 3), (2, 32, 5), (9, 32, 0.5)]


def lines(pattern, ending="\n"):
    return "".join(pattern.format(*row) + ending for row in ROWS)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("ratings") / "ratings.txt"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_ratings(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        lines("{}\t{}\t{}\t881250949"),
        lines("{}::{}::{}::978300760", "\r\n"),
        lines("{}  {} {}", "\r"),
        "\ufeffuserId,movieId,rating,timestamp\n" + lines("{},{},{},1") + "\n,,,\n",
        "My export\n\nRating;Movie ID;User ID\n" + lines("{2};{1};{0}").replace(".", ","),
        ("user,item,rating\n" + lines('"u{}","Film, {}","{}"')).encode("utf-16"),
        lines("Zoë{},{},{}").encode("cp1252"),
        ",user_id,item_id,rating\n" + lines("0,{},{},{}"),
        lines("{},{},{}") * 2,
    ],
)
def test_layouts(read, content):
    ratings = read(content)
    assert ratings.users.tolist() == [0, 0, 1, 2, 1]
    assert ratings.items.tolist() == [0, 1, 0, 2, 2]
    assert ratings.values.tolist() == [4.5, 1, 3, 5, 0.5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no columns"),
        (b"PK\3\4\0\0", "not plain text"),
        ("1,2,3\n", "too few"),
        (lines("{},{},{}") + "1,2,nan\n", "line 6"),
        (lines("{},{},{}") + "1,2\n", "line 6"),
        (lines("{},{},{}") + "1,2,4,5\n", "line 6 has 4 columns"),
        (lines("{},{},{}") + "7,30,2\n", "line 6: .* before"),
    ],
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(ValueError, match=rf"ratings\.txt: .*{cause}"):
        read(content)


@given(text=st.text('12,;:\t\n". e', max_size=12), place=st.integers(0, 40))
def test_a_damaged_file_gives_ratings_or_a_value_error(read, text, place):
    sound = lines("{},{},{}")
    try:
        ratings = read(sound[:place] + text + sound[place:])
    except ValueError as error:
        assert "ratings.txt" in str(error)
    else:
        assert np.isfinite(ratings.values).all()
