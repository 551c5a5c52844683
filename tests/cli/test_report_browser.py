"""The reports of the five models, as headless Chromium lays them out."""

import html
import json
import re
import shutil
import subprocess

import pytest

STUDIES = {
    "schema": "ablate schema/learn.cfg --rule chl=delta,hebbian",
    "theremin": "ablate theremin/ab-ac.cfg --lesion DG,CA3,CA1,ECout --freeze CA3,CA1,DG "
                "--set params.list=2 --set params.limit=3 --set params.pretraining=0",
    "dual-network": "run dual-network/pictures.cfg",
    "pavlov": "run pavlov/xor.cfg --vary params.rate=0.005,0.05,0.5 --set params.iterations=100",
    "gating": "run gating/recordings.cfg",
}

# Looks into each frame, and writes down what a reader would find wrong.
INSPECTOR = """<pre id="found"></pre><script>
const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
                          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
const decodes = source => new Promise(tell => Object.assign(
    new Image(), {onload: () => tell(true), onerror: () => tell(false), src: source}));

async function inspect(frame) {
  const page = frame.contentDocument, faults = [];
  if (page.documentElement.scrollWidth > frame.clientWidth) faults.push("scrolls sideways");
  for (const svg of page.querySelectorAll("figure:not(.diagram) > svg")) {
    const edge = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map(
        text => [text.textContent, text.getBoundingClientRect()]);
    texts.forEach(([text, box], i) => {
      if (box.left < edge.left || box.right > edge.right || box.bottom > edge.bottom)
        faults.push(`${text} is cut off`);
      for (const [other, theirs] of texts.slice(0, i))
        if (overlap(box, theirs)) faults.push(`${text} covers ${other}`);
    });
  }
  const images = [...page.querySelectorAll("image")].map(image => image.href.baseVal);
  const files = [...page.querySelectorAll("figcaption a")].map(link => link.href);
  for (const source of [...images, ...files])
    if (!await decodes(source)) faults.push(`${source.slice(0, 200)} does not load`);
  for (const link of page.querySelectorAll("a[href^='#']"))
    if (!page.querySelector(link.hash)) faults.push(`${link.hash} leads nowhere`);
  const answer = page.querySelector("#answer figure");
  return [frame.name, {faults, images: images.length, figures: files.length,
      regions: page.querySelectorAll(".diagram .node").length,
      answer_ends: answer && answer.getBoundingClientRect().bottom}];
}
onload = async () => {
  const all = await Promise.all([...document.querySelectorAll("iframe")].map(inspect));
  found.textContent = JSON.stringify(Object.fromEntries(all));
};
</script>"""


def look_at(folder, names):
    frames = "".join(
        f'<iframe name="{name}{suffix}" src="{name}/report.html" width="{width}" height="800">'
        "</iframe>" for name in names for suffix, width in (("", 1200), (" on a phone", 390)))
    (folder / "frames.html").write_text(f"<!DOCTYPE html>{frames}{INSPECTOR}")
    done = subprocess.run(
        ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
         "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
         "--allow-file-access-from-files", f"--user-data-dir={folder / 'profile'}",
         "--virtual-time-budget=20000", "--dump-dom", (folder / "frames.html").as_uri()],
        capture_output=True, encoding="utf-8", errors="replace", timeout=300)
    found = re.search('<pre id="found">(.+?)</pre>', done.stdout)
    assert found, done.stderr
    return json.loads(html.unescape(found[1]))


@pytest.mark.skipif(not (shutil.which("chromium") and shutil.which("dot")),
                    reason="needs Chromium and Graphviz")
def test_the_five_models(fast_fornix, fornix, root, tmp_path):
    for name, command in STUDIES.items():
        fast_fornix(*command.split(), "--subjects", 2, "--jobs", 1, "--out", tmp_path / name,
                    cwd=root / "configs")
        fornix("report", name)
    seen = look_at(tmp_path, STUDIES)
    assert {name: page["faults"] for name, page in seen.items() if page["faults"]} == {}
    for name in STUDIES:
        assert seen[name]["figures"] == len(list((tmp_path / name / "figures").iterdir())) >= 3
        assert seen[name]["regions"] >= 3
    assert seen["dual-network"]["images"] > 100
    assert seen["gating"]["images"] > 10
    for name in ("schema", "theremin"):
        assert 0 < seen[name]["answer_ends"] < 800, "the answer is not on the first screen"
