# Each study in params.yaml is ingested, fitted and reported; then all are published.
# Nothing here needs editing. DVC tells each command which study it is for.
vars:
  - {uses: {}, designs: {}}

stages:
  check:  # checks params.yaml, and notes which code each later stage runs
    cmd: thermofit stage check
    deps: [params.yaml, remote://thermofit/VERSION]
    outs: [.thermofit/code]

  ingest:
    foreach: ${studies}
    do:
      cmd: thermofit stage ingest
      params: ["studies.${key}"]
      deps: ["data/raw/${key}", ".thermofit/code/${key}.ingest"]
      outs: ["data/tidy/${key}", "data/fits/${key}/inputs/ingested.json"]

  link:  # hands a study the result that it builds on
    foreach: ${uses}
    do:
      cmd: thermofit stage link
      deps: ["data/fits/${item}/result.json", ".thermofit/code/${key}.ingest"]
      outs: ["data/fits/${key}/inputs/upstream.json"]

  fit:
    foreach: ${studies}
    do:
      cmd: thermofit stage fit
      params: ["studies.${key}"]
      deps: ["data/tidy/${key}", "data/fits/${key}/inputs", ".thermofit/code/${key}.fit"]
      outs: ["data/fits/${key}/result.json", "data/fits/${key}/page.json"]
      metrics:
        - data/fits/${key}/metrics.json: {cache: false}
      plots:
        - data/fits/${key}/plot.csv: {cache: false, template: scatter, x: x, y: y}

  report:
    foreach: ${studies}
    do:
      cmd: thermofit stage report
      deps: ["data/fits/${key}/result.json", "data/fits/${key}/page.json", ".thermofit/code/${key}.report"]
      outs: ["reports/${key}", "data/fits/${key}/reported.json"]

  design:
    foreach: ${designs}
    do:
      cmd: thermofit stage design
      params: ["designs.${key}"]
      deps: ["data/fits/${item.study}/result.json", "data/fits/${item.study}/inputs", .thermofit/code/all]
      outs: ["reports/designs/${key}", "data/fits/designs/${key}.json"]

  publish:
    cmd: thermofit stage publish
    deps: [params.yaml, data/fits, .thermofit/code/all]
    outs: [reports/index.html, reports/constants]
