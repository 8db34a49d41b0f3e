import json
from hashlib import sha256
from pathlib import Path

import pytest
from typer.testing import CliRunner

from experiments.files.documents import read_document
from experiments.inputs.load import load, read_instance
from experiments.outputs.templates import STARTERS
from experiments.sheets.schema import Schema
from experiments.studies.given import Given
from experiments.studies.instance_files import InstanceFiles
from problems.interface.errors import InputError, InputWarning
from problems.registry import MODELS
from reworklab.cli import app

pytestmark = pytest.mark.filterwarnings("error::reworklab.InputWarning")

EXAMPLES = Path(__file__).parents[3] / "examples"
LINE = {"drying_time": 9, "buffer_capacity": 3}
HEADER = "name,demand,processing_time,setup_time"
DAY = 'problem = "paint-shop"\ndrying_time = 9\nbuffer_capacity = 3\nproducts = "table.csv"\n'


def cli(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.mark.parametrize(("model", "fields"), [("paint-shop", LINE), ("common-cycle", {})])
def test_an_example_table_equals_its_toml(model, fields):
    table = load(EXAMPLES / f"{model}.csv", model, fields)
    unit = {"time_unit": "min"} if model == "paint-shop" else {}
    assert table.instance == load(EXAMPLES / f"{model}.toml", overrides=unit).instance


@pytest.mark.parametrize("suffix", ["toml", "csv", "xlsx"])
@pytest.mark.parametrize("model", MODELS)
def test_a_template_holds_its_starter(tmp_path, model, suffix):
    assert cli("template", model, "--out", path := tmp_path / f"a.{suffix}").exit_code == 0
    assert load(path).instance == load(read_document(STARTERS)[model], model).instance


@pytest.mark.parametrize("model", MODELS)
def test_a_template_describes_every_field(model):
    text, schema = cli("template", model).stdout, Schema.of(model)
    fields = schema.instance.model_fields | (schema.product or schema.instance).model_fields
    assert all(f"# {field.description}" in text for n, field in fields.items() if n != "products")


def test_a_template_replaces_no_file(save):
    path = save("mine")
    assert cli("template", "maintenance", "--out", path).exit_code == 2
    assert path.read_text() == "mine"


@pytest.mark.parametrize("upright", [False, True])
def test_maintenance_is_a_row_or_a_column_of_values(save, upright):
    fields = read_document(EXAMPLES / "maintenance.toml")
    rows = [("Field", "Value"), *fields.items()] if upright else [fields, fields.values()]
    path = save("\n".join(";".join(map(str, row)) for row in rows))
    assert load(path, "maintenance").instance == load(fields).instance


def test_the_lines_fields_come_from_rows_columns_and_overrides(save):
    path = save(f"Drying time,4\nidle,anytime\n{HEADER},buffer_capacity\na,1,1,1,2\nb,1,1,1,")
    line = load(path, "paint-shop", {"idle": "at-end"}).instance
    assert (line.drying_time, line.buffer_capacity, line.idle) == (4, 2, "at-end")


@pytest.mark.parametrize(
    ("text", "fields", "cause"),
    [
        (f"{HEADER}\na,1,1,1\n\nb,1,-1,1", LINE, "row 4, column C .*greater than or equal to 0"),
        (f"{HEADER},min_batch,max_batch\na,1,1,1,3,2", LINE, "row 2: .*above max_batch"),
        (f"{HEADER}\na,1,1,1\na,1,1,1", LINE, "row 3, .*already the name in row 2"),
        (f"{HEADER},defects after rde\nred,1,1,1,2", LINE, "did you mean 'red'"),
        (f"{HEADER},defects_after\nred,1,1,1,2", LINE, "a column for each previous product"),
        (f"{HEADER},drying_time\na,1,1,1,2\nb,1,1,1,3", LINE, "row 3, .*one drying_time"),
        (f"idel,anytime\n{HEADER}\na,1,1,1", LINE, "row 1: .*did you mean 'idle'"),
        (f"Idle: anytime\n{HEADER}\na,1,1,1", LINE, "row 1: .*value in the next cell"),
        (f"drying_time,9,5\n{HEADER}\na,1,1,1", LINE, "row 1: .*two values"),
        (f"{HEADER}\na,1,1,1", {"buffer_capacity": 1}, "--set drying_time="),
        (f"{HEADER}\na,1,1,1", {**LINE, "decimal": ";"}, "decimal: should be"),
        (f"{HEADER}\na,1,1,1", {**LINE, "encoding": "ansii"}, "unknown encoding"),
        (f"problem,maintenance\n{HEADER}\na,1,1,1", LINE, "'maintenance', not 'paint-shop'"),
    ],
)
def test_a_fault_is_named_with_its_place(save, text, fields, cause):
    with pytest.raises(InputError, match=f"table.csv: .*{cause}"):
        load(save(text), "paint-shop", fields)


@pytest.mark.parametrize("model", MODELS)
def test_the_columns_suggest_the_model(tmp_path, model):
    cli("template", model, "--out", path := tmp_path / "a.csv")
    path.write_text(path.read_text().replace(f"problem,{model}", ""))
    with pytest.raises(InputError, match=f"suggest --problem {model}"):
        load(path)


def test_orders_become_demands_and_unordered_products_drop_out(save):
    orders = {"orders": save("Car;Paint\n1;white\n2;silver\n3;white"), "order_column": "paint"}
    with pytest.warns(InputWarning, match="left out 'red'"):
        products = load(EXAMPLES / "paint-shop.toml", overrides=orders).instance.products
    assert [(p.name, p.demand, p.defects_after) for p in products] == [
        ("white", 2, {}),
        ("silver", 1, {}),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Car,Colour\n1,red\n2,whte", "row 3, column B .*did you mean 'white'"),
        ("Car,Colour\n1,red\n2,", "row 3, column B .*is empty"),
        ("Car,Color\n1,red", "order_column: .*did you mean 'Color'"),
    ],
)
def test_a_faulty_order_is_named(save, text, cause):
    with pytest.raises(InputError, match=cause):
        load(EXAMPLES / "paint-shop.toml", None, {"orders": save(text), "order_column": "Colour"})


def test_a_path_is_relative_to_its_file_or_to_the_working_folder(save, monkeypatch):
    save(f"{HEADER}\na,1,1,1")
    monkeypatch.chdir(EXAMPLES)
    day = save(DAY, name="day.txt")
    assert len(load(day).instance.products) == 1
    assert len(load(day, overrides={"products": "paint-shop.csv"}).instance.products) == 3


def test_a_users_problem_keeps_fields_named_like_the_settings():
    data = {"encoding": "binary", "sheet": 2, "products": "a.csv", "orders": 3}
    data["problem"] = f"{EXAMPLES / 'flow_shop.py'}:FlowShop"
    assert read_instance(data, None, {}).fields == data


def test_a_study_warns_once_and_notices_an_edited_table(save, tmp_path):
    save(f"{HEADER},notes\na,1,1,1,x")
    save(DAY, name="day.toml")
    with pytest.warns(InputWarning, match="notes"):
        files = InstanceFiles.find(("day.toml",), tmp_path, None, "study", Given({}, "study"))
    assert [file.recipe.fields["products"][0]["demand"] for file in files] == [1]
    save(f"{HEADER},notes\na,2,1,1,x")
    with pytest.raises(InputError, match="was edited"):
        list(files)


def test_a_plain_files_digest_is_that_of_its_fields():
    fields = json.dumps(read_document(EXAMPLES / "paint-shop.toml"), sort_keys=True)
    files = InstanceFiles.find(("paint-shop.toml",), EXAMPLES, None, "study", Given({}, "study"))
    assert files.digests == {"paint-shop": sha256(fields.encode()).hexdigest()[:16]}


def test_the_command_line_prints_a_warning_as_one_line(save):
    header = "name;demand_rate;production_rate;setup_cost;setup_time;holding_cost;notes"
    path = save(f"{header}\na;1.200;4.500;240;0;12;x")
    result = cli("solve", path, "--problem", "common-cycle", "--set", "decimal=,", "--json")
    assert result.stderr.startswith(f"Warning: {path}: ignored the column 'notes'\n")
    assert result.stderr.count("Warning") == 1
    assert json.loads(result.stdout)["status"] == "optimal"


def test_a_name_that_the_terminal_cannot_show_is_escaped(save):
    path = save((EXAMPLES / "common-cycle.csv").read_text().replace("hinge", "größe"))
    words = ["solve", str(path), "--problem", "common-cycle"]
    assert r"gr\xf6\xdfe" in CliRunner(charset="ascii").invoke(app, words).stdout
