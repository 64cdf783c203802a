"""Write docs/gallery.md and its pictures, by running every starter case in cases/.

Run it from the top of the checkout with `python docs/gallery.py`. The runs take several minutes. Their folders are
kept. After choosing other pictures or words below, `--reuse` writes the page again without solving.
"""

import argparse
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path
from typing import NamedTuple

from PIL import Image

DOCS = Path(__file__).resolve().parent
CASES = DOCS.parent / "cases"
PICTURES = DOCS / "gallery"

LINE_WIDTH = 120  # characters of Markdown
GREATEST_WIDTH = 900  # pixels
GREATEST_BYTES = 60_000  # of one picture, so that the repository stays small
PALETTE_SIZES = (256, 128, 96, 64, 48, 32)  # the numbers of colours to try, until a picture is small enough


class Entry(NamedTuple):
    """One starter's place in the gallery."""

    starter: str  # the name of its case file, without .toml
    question: str  # that the picture answers
    picture: str  # the picture's path within the run's output folder
    caption: str  # says how to read the picture


SECTIONS = {
    "Embankments on soft ground": [
        Entry(
            "embankment",
            "How would the embankment fail just after its last lift, and how safe is it then?",
            "04-safety/mechanism.png",
            "The dark band is the slip surface that strength reduction finds, with the undrained strength of the clay. "
            "The blue arcs are the critical circles of three methods of slices.",
        ),
        Entry(
            "drains",
            "Where have the drains relieved the excess pore pressure after one year?",
            "02-one-year/excess-pressure.png",
            "The drains reach from the axis to x = 22 m, and that clay has consolidated. Beyond the toe there are no "
            "drains, and some excess pressure remains.",
        ),
        Entry(
            "staged-fill",
            "Does the clay gain enough strength in each rest to carry the next lift?",
            "consolidation.png",
            "Each lift raises the excess pore pressure, which then falls during the rest. The last panel has the "
            "undrained factor of safety just after each lift.",
        ),
        Entry(
            "road-on-peat",
            "How much does the road settle, and how soon?",
            "consolidation.png",
            "The two lifts are complete on days 2 and 33. The probes are a settlement plate under the fill, and a "
            "piezometer at the base of the peat.",
        ),
    ],
    "Slopes and floods": [
        Entry(
            "railway",
            "How safe are the slopes under a train and an earthquake?",
            "04-safety-in-an-earthquake/mechanism.png",
            "The earthquake is a horizontal force to the right. The dark band is the slip surface that strength "
            "reduction finds, and the blue arcs are the critical circles of three methods of slices.",
        ),
        Entry(
            "flood-plain",
            "How does water flow out of the embankment when the flood falls quickly?",
            "03-drawdown/flow-net.png",
            "Red lines are equipotentials, with the total head in m, and blue lines are flow lines. The next stage "
            "finds the factor of safety under these pore pressures.",
        ),
        Entry(
            "flood-plain-berm",
            "With a berm, how safe is the slope just after the flood has fallen?",
            "04-safety-after-drawdown/mechanism.png",
            "The dark band is the slip surface, and the blue arcs are the critical circles of three methods of slices. "
            "`stratafem sweep flood-plain-berm.toml` finds the width of berm that gives a factor of safety of 1.2.",
        ),
        Entry(
            "slope-protection",
            "How high up the slope must the riprap reach?",
            "levels-1.png",
            "Backwater, wind set-up, wave run-up and a margin add up from the flood level to the protected level. "
            "The riprap is grey, and the vertical scale is stretched. The red and green lines are other outputs of the "
            "design sheet: the level of a berm, and slopes of equal stability.",
        ),
    ],
    "Excavations": [
        Entry(
            "sheet-pile",
            "How do the wall's deflection and bending moment grow as the pit is dug?",
            "plate-1.png",
            "Each colour is a stage. Deflection toward the pit is negative. The dashed red curves are the limiting "
            "earth pressures by hand.",
        ),
        Entry(
            "top-down-station",
            "How do the ground and the station move in the long term?",
            "05-long-term/settlement.png",
            "Red is settlement and blue is heave. The arrows show the displacement since before construction.",
        ),
        Entry(
            "trench",
            "How near to collapse is the trench, and which wedge of soil would slide?",
            "02-safety/mechanism.png",
            "The long dark band is the slip surface, which ends at the foot of the trench. "
            "`stratafem sweep trench.toml` finds the greatest depth that stands.",
        ),
    ],
    "Tunnels and mines": [
        Entry(
            "twin-tunnels",
            "How does the ground settle over two tunnels that are driven one after the other?",
            "line-2.png",
            "These are the settlement trough and the horizontal displacement of the surface after each drive. The red "
            "curves are the hand formulas.",
        ),
        Entry(
            "rock-tunnel",
            "Can the shotcrete carry the forces of every stage of digging?",
            "capacity-1.png",
            "Each dot is the factored thrust and moment at one point of the lining. The section can carry any pair "
            "inside the black line.",
        ),
        Entry(
            "roadway",
            "Where does the rock yield round the roadway, and do the bolts reach beyond that zone?",
            "01-drive/plastic-strain.png",
            "The colours are the plastic shear strain. The three short lines are the bolts, and the brown lines are "
            "the bedding planes of the coal seam.",
        ),
    ],
    "Earthquakes and faults": [
        Entry(
            "hanoi",
            "What forces does an earthquake add to a circular lining?",
            "02-earthquake/lining-1.png",
            "The top row has the total forces, and the bottom row the earthquake's share. Red is positive: "
            "compression, or a moment with the inner face in tension.",
        ),
        Entry(
            "hanoi-layered",
            "How much does each layer soften in the earthquake?",
            "03-earthquake/site.png",
            "This is the equivalent-linear response of the ground without the tunnel. G/Gmax is the shear modulus "
            "over its value at small strain. The tunnel's centre is at y = -20 m.",
        ),
        Entry(
            "hanoi-dynamic",
            "How much does the ground amplify the motion of the bedrock?",
            "02-earthquake/motion.png",
            "From the top: acceleration, displacement relative to the input motion, and response spectra at 5 % "
            "damping. The input motion is grey.",
        ),
        Entry(
            "box",
            "How does the box deform as an earthquake shears the ground?",
            "03-earthquake/sway.png",
            "The colours are the horizontal displacement, on a mesh whose deformation is exaggerated.",
        ),
        Entry(
            "station",
            "What forces does racking put into the walls, the slabs and the columns?",
            "03-site-response/lining-1.png",
            "The top row has the total forces, and the bottom row the earthquake's share. Moments are drawn on the "
            "side in tension.",
        ),
        Entry(
            "fault",
            "What forces does a slip of 0.1 m across the tunnel cause, and how far from the fault do they reach?",
            "01-offset-across/tube.png",
            "The tunnel is a beam on ground springs, and the fault crosses it at a distance of 0 m.",
        ),
    ],
}

INTRODUCTION = """\
# Gallery

A starter is an example case file that comes with stratafem. This page shows one picture from each starter, with the
question that the picture answers and the commands that make it. Each run also writes `report.html`, which has all its
pictures and numbers.

Most of the starters' inputs are assumed, so the pictures show what the program does, and are not designs. The comments
at the top of each case file say where its inputs come from. `python docs/gallery.py` writes this page.
"""


def run_starter(starter: str, folder: Path) -> None:
    """Solve a starter with the `stratafem` command, into `folder`. Stop with the command's output if it fails."""
    print(f"running {starter}", flush=True)
    command = [sys.executable, "-m", "fem", "run", str(CASES / f"{starter}.toml"), "--out", str(folder)]
    finished = subprocess.run(command, capture_output=True, text=True)
    if finished.returncode:
        sys.exit(f"The starter {starter} failed:\n{finished.stdout}{finished.stderr}")


def save_small_copy(source: Path, target: Path) -> None:
    """Save a picture as a palette PNG within `GREATEST_WIDTH` and `GREATEST_BYTES`, with as many colours as fit."""
    image = Image.open(source).convert("RGB")
    if image.width > GREATEST_WIDTH:
        height = round(image.height * GREATEST_WIDTH / image.width)
        image = image.resize((GREATEST_WIDTH, height), Image.Resampling.HAMMING)
    for colours in PALETTE_SIZES:
        # Dithering would speckle the flat bands of a contour plot, and make the file much larger.
        reduced = image.quantize(colours, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
        reduced.save(target, optimize=True)
        if target.stat().st_size <= GREATEST_BYTES:
            return
    sys.exit(f"{source} does not fit in {GREATEST_BYTES} bytes. Choose a simpler picture.")


def entry_text(entry: Entry) -> str:
    """Return the Markdown of one starter: its title, question, picture, caption and commands."""
    name = entry.starter
    title = tomllib.loads((CASES / f"{name}.toml").read_text("utf-8"))["title"]
    paragraphs = [
        f"### {title}",
        f"**{entry.question}**",
        f"![{title}](gallery/{name}.png)",
        textwrap.fill(entry.caption, LINE_WIDTH, break_on_hyphens=False),
        f"```sh\nstratafem new {name}\nstratafem run {name}.toml    # draws out/{name}/{entry.picture}\n```",
        f"The case file is [cases/{name}.toml](../cases/{name}.toml).",
    ]
    return "\n\n".join(paragraphs) + "\n"


def page_text() -> str:
    """Return the Markdown of the whole page."""
    pieces = [INTRODUCTION]
    for heading, entries in SECTIONS.items():
        pieces.append(f"## {heading}\n")
        pieces += [entry_text(entry) for entry in entries]
    return "\n".join(pieces)


def main() -> None:
    """Run the starters, and write the pictures and the page."""
    parser = argparse.ArgumentParser(description="Run every starter, and write docs/gallery.md and its pictures.")
    parser.add_argument(
        "--runs",
        type=Path,
        default=DOCS.parent / "out" / "gallery",
        metavar="DIR",
        help="the folder that holds each starter's output folder (default: out/gallery)",
    )
    parser.add_argument("--reuse", action="store_true", help="do not run a starter whose report is already there")
    arguments = parser.parse_args()

    entries = [entry for section in SECTIONS.values() for entry in section]
    unmatched = {path.stem for path in CASES.glob("*.toml")} ^ {entry.starter for entry in entries}
    if unmatched:
        sys.exit(f"These starters lack an entry in docs/gallery.py, or a case file: {', '.join(sorted(unmatched))}.")
    for entry in entries:
        folder = arguments.runs / entry.starter
        if not (arguments.reuse and (folder / "report.html").exists()):
            run_starter(entry.starter, folder)
    PICTURES.mkdir(exist_ok=True)
    for entry in entries:
        save_small_copy(arguments.runs / entry.starter / entry.picture, PICTURES / f"{entry.starter}.png")
    (DOCS / "gallery.md").write_text(page_text(), "utf-8")


if __name__ == "__main__":
    main()
