from example_soils import SOILS, soil_model

from transio import scripting as ts


def test_the_console_shows_the_log_and_a_bar(capsys):
    model = soil_model()
    ts.indicator_cokriging(SOILS, model)
    printed = capsys.readouterr()
    assert not printed.out
    assert "Read 180 samples" in printed.err
    assert "100%" in printed.err
