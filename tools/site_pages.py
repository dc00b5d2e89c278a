"""MkDocs hooks: the README, the licence and the example files become pages, and links follow."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
FOLDERS = {"examples": "Examples", "minizinc_models": "MiniZinc files"}
LANGUAGES = {".py": "python", ".toml": "toml", ".csv": "text", ".txt": "text", ".mzn": "text"}


def on_files(files, config):
    pages = {"index.md": read("README.md").replace("](docs/", "]("), "LICENSE.md": read("LICENSE")}
    for folder, title in FOLDERS.items():
        pages |= pages_of(folder, title)
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown, **_):
    def to_page(link):
        is_folder = (ROOT / link[1]).is_dir()
        return f"]({link[1]}/index.md)" if is_folder else f"]({link[1]}.md)"

    return re.sub(rf"\]\((?:\.\./)?((?:{'|'.join(FOLDERS)})[^)]*|LICENSE)\)", to_page, markdown)


def pages_of(folder, title):
    """A page for each file, and one that lists them."""
    pages, index = {}, [f"# {title}", ""]
    for path in sorted((ROOT / folder).rglob("*")):
        if language := LANGUAGES.get(path.suffix):
            name = path.relative_to(ROOT / folder).as_posix()
            pages[f"{folder}/{name}.md"] = f"# {name}\n\n```{language}\n{read(path)}```\n"
            index.append(f"- [{name}]({name}.md)")
    return pages | {f"{folder}/index.md": "\n".join(index)}


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")
