import pytest
from log_tables import COLLARS, INTERVALS, VERTICAL, points

from transio.core.errors import TransioError
from transio.core.feedback import SILENT
from transio.core.preparation.boreholes.sheets import class_column
from transio.core.preparation.tables.book import Book
from transio.formats.table_files import AS_TYPED, parse_table

SURVEY = "hole,depth,azimuth,dip\nBH1,0,90,60\n"


def table(text):
    return parse_table(text, "", AS_TYPED.cells, SILENT)


def workbook(**texts):
    return Book("book", {name: lambda _, text=text: table(text) for name, text in texts.items()})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Group,Lithology\nThames,clay\nLambeth,sand\n", "Lithology"),
        ("hole,group,lithology\nA,Thames,clay\nB,Lambeth,sand\n", "lithology"),
        ("lithology,group\nclay,Thames\nclay,Lambeth\n", "lithology"),
        ("Group,remark\nThames,wet\n", "Group"),
        ("lithology,group\nsoft clay,clay\nstiff clay,clay\n", "group"),
        ("Group,Lithology,Group_old\nclay,soft clay,Thames\n", "Group"),
    ],
)
def test_a_group_of_strata_gives_way_and_our_own_grouping_does_not(text, expected):
    assert class_column(table(text)) == expected


def test_the_sheet_of_collars_gives_the_elevations_that_the_intervals_lack():
    placed = "hole,x,y,from,to,lith\nBH1,500000,5000000,0,20,clay\n"
    assert points(workbook(A=placed, B=COLLARS)).ends["BH1"] == VERTICAL["BH1"]


def test_a_sheet_of_surveys_is_never_passed_over():
    expected = points(INTERVALS, COLLARS, SURVEY)
    assert points(workbook(A=INTERVALS, B=SURVEY), COLLARS) == expected
    assert points(INTERVALS, workbook(A=COLLARS, B=SURVEY)) == expected
    with pytest.raises(TransioError, match="'B', 'C'.*SURVEY"):
        points(workbook(A=INTERVALS, B=SURVEY, C=SURVEY), COLLARS)
