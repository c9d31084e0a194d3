"""`symfp export`: a model as source code or as a material card."""

from pathlib import Path
from typing import Any

import click

from symfp.cli.terminal import check_outputs, remark


@click.command("export")
@click.argument("models", nargs=-1, required=True)
@click.option(
    "--to",
    required=True,
    metavar="FORMAT",
    help="umat, abaqus (a built-in card), calculix, ufl, python or latex.",
)
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
@click.option(
    "--name",
    multiple=True,
    help="The material's name in the solver, once for each model. [default: the file's name]",
)
@click.option(
    "--bulk-modulus",
    type=float,
    metavar="K",
    help="For the input lines, in the model's unit. [default: nearly incompressible]",
)
@click.option(
    "--hybrid",
    metavar="total|incompressible",
    help="A UMAT for hybrid elements with this HYBRID FORMULATION.",
)
@click.option(
    "--orientation",
    is_flag=True,
    help="A UMAT for sections with an *ORIENTATION, whose axes the fibres then follow.",
)
@click.option("--template", metavar="FILE", help="A Jinja template of your own.")
def command(models: tuple[str, ...], to: str, output: str | None, **given: Any) -> None:
    """Export a model to a solver, to Python or to LaTeX.

    Several MODELS give one file; a UMAT then chooses among them by material name.
    """
    from symfp.export.formats import export, options_of
    from symfp.files import write_text
    from symfp.model.model import Model
    from symfp.model.stability import stability_warnings

    check_outputs([output], [*models, given["template"]])
    named = "name" in options_of(to)
    # A bulk modulus of 0 was given, and must be refused.
    options = {key: value for key, value in given.items() if value or type(value) is float}
    if named:
        options.setdefault("name", [Path(path).stem for path in models])
    loaded = [Model.load(path) for path in models]
    text = export(loaded, to, **options)
    if output is None:
        click.echo(text, nl=False)
    else:
        write_text(output, text)

    for path, model in zip(models, loaded, strict=True):
        remark(f"warning: {path}", stability_warnings(model.terms, model.fit))
    units = sorted({model.stress_unit for model in loaded if model.stress_unit})
    if named and len(units) > 1:
        click.echo(
            f"warning: the models are in different units ({', '.join(units)}), and a job has "
            "only one. Discover them again with the same --unit.",
            err=True,
        )
