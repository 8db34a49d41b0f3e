import reworklab


def distance(one, other):
    return abs(one - other)


if __name__ == "__main__":
    runs = reworklab.run_study("study.toml", "out")
    assert runs["solution"].tolist() == ["17", "17"], runs["message"]
    assert "count_up" in reworklab.report("out").read_text()
