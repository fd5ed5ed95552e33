# Every study in params.yaml is ingested, fitted and reported; then all are published.
# Nothing here needs editing. DVC tells each command which study it is for.
vars:
  - {uses: {}, designs: {}}

stages:
  check:  # all else waits for this: no name in params.yaml may lead out of the workspace
    cmd: thermofit stage check
    deps: [params.yaml]
    outs: [.thermofit/checked]

  ingest:
    foreach: ${studies}
    do:
      cmd: thermofit stage ingest
      params: ["studies.${key}"]
      deps: ["data/raw/${key}", .thermofit/checked, remote://thermofit/VERSION]
      outs: ["data/tidy/${key}", "data/fits/${key}/inputs/ingested.json"]

  link:  # hands a study the result that it builds on
    foreach: ${uses}
    do:
      cmd: thermofit stage link
      deps: ["data/fits/${item}/result.json", .thermofit/checked]
      outs: ["data/fits/${key}/inputs/upstream.json"]

  fit:
    foreach: ${studies}
    do:
      cmd: thermofit stage fit
      params: ["studies.${key}"]
      deps: ["data/tidy/${key}", "data/fits/${key}/inputs", remote://thermofit/VERSION]
      outs: ["data/fits/${key}/result.json", "data/fits/${key}/page.json"]
      metrics:
        - data/fits/${key}/metrics.json: {cache: false}
      plots:
        - data/fits/${key}/plot.csv: {cache: false, template: scatter, x: x, y: y}

  report:
    foreach: ${studies}
    do:
      cmd: thermofit stage report
      deps: ["data/fits/${key}/result.json", "data/fits/${key}/page.json", remote://thermofit/VERSION]
      outs: ["reports/${key}", "data/fits/${key}/reported.json"]

  design:
    foreach: ${designs}
    do:
      cmd: thermofit stage design
      params: ["designs.${key}"]
      deps: ["data/fits/${item.study}/result.json", .thermofit/checked, remote://thermofit/VERSION]
      outs: ["reports/designs/${key}"]

  publish:
    cmd: thermofit stage publish
    deps: [params.yaml, data/fits, reports/designs, remote://thermofit/VERSION]
    outs: [reports/index.html, reports/constants]
