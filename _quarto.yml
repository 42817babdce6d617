# `make docs` executes the notebooks and renders them with these options. Paths are relative to nbs/.
project:
  type: website
  output-dir: _site
  resources: ["assets/*"]

website:
  title: fena
  description: "Finite Element Network Analysis: pre-trained recurrent networks as structural elements"
  favicon: assets/icon.svg
  page-navigation: true
  navbar:
    logo: assets/icon.svg
    logo-alt: fena
    search: true
  sidebar:
    style: docked
    collapse-level: 1
    # A folder lists its notebooks by their number prefixes, with a section for each folder inside it.
    contents:
      - { text: Home, href: index.ipynb }
      - { text: Explorer, href: explore.ipynb }
      - { section: Tutorials, contents: tutorials/* }
      - { section: The paper, contents: paper/* }
      - { section: Manual, contents: manual/* }
      - { section: Source, contents: source/* }

# Section titles, where the folder's own name does not say enough.
folder-titles:
  base: Foundations
  structure: Structures and meshes
  modules: The four modules
  bar: Bars
  strip: Perforated strips
  beam: Beams
  cli: Command line

format:
  html:
    theme: litera
    css: assets/site.css
    html-math-method: katex
