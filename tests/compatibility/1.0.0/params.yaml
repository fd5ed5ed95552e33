# One block for each study. Its files are in data/raw/<study>/.
# 'thermofit add NAME FILE...' copies the files and writes the block.
# Put quotes round dates, as in "2024-03-01": DVC cannot read them bare.
studies:
  ammonia-resistance:
    kind: formula
    title: Thermal resistance of an ammonia evaporator
    source: Babichenko et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2, tables 1 and 2
    # The paper's quadratic, on the seven modes that it prints. They are too few to fix it.
    formula: R = a*M^2 + b*M + c
    columns: {R: printed_resistance, M: condensate_flow}

  ammonia-shell:
    kind: criterion
    title: Ammonia boiling on a tube bundle
    source: Babichenko et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2, tables 1 and 2
    # The paper worked this column out from its correlation, so the fit should give back its
    # exponents, 0.7 and 0.21.
    response: alpha_shell
    groups: [heat_flux, boiling_pressure]

  ammonia-evaporator:
    kind: evaporator
    title: Evaporator of an ammonia plant
    source: Babichenko et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2, tables 1 and 2
    type: boiling_bundle # the table is as printed, with its errors in modes 1 and 6
    area: 520 m^2
    operating_points: # optional: the outlet temperature and duty are predicted here
      - gas_in: 17 degC
        gas_flow: 317000 Nm3/h
        boiling_temperature: -12 degC
        boiling_pressure: 0.2 MPa
        condensate_flow: 17 t/h

  flame-stabiliser:
    kind: formula
    title: Factorial effects behind a flame stabiliser
    source: Fialko et al., Promyshlennaya Teplotekhnika 37(3), 2015
    # Each effect is the mean of dt31 at the high level less that at the low level.
    model: factorial
    response: dt31
    factors: [hole_pitch_ratio, excess_air, air_velocity]
    interactions: 2

  polycarbonate:
    kind: dsc
    title: Nucleation in filled polycarbonate
    source: Dolinskiy, Fialko, Dinzhos and Navrodskaya, Promyshlennaya Teplotekhnika 37(3), 2015
    # A table of peak temperatures stands in for the curves, which were not published.
    melting_temperature: 500 K  # the paper cools from 550 K, about 50 K above melting

  cooling-series:
    kind: dsc
    title: Crystallisation of a filled polymer at four cooling rates
    simulated: true
    mass: 5 mg
    # None of the rest is needed: it adds the degree of crystallinity and makes Kg a true constant.
    melting_temperature: 465 K
    glass_transition: 263 K
    reference_enthalpy: 207 J/g
    samples:
      simulated_neat: {filler_fraction: 0 %}
      simulated_talc: {filler: talc, filler_fraction: 5 %}

  peat:
    kind: tga
    title: Peat and its extraction residue
    simulated: true   # steps, composition and heat effects need no settings

  decomposition-series:
    kind: tga
    title: Decomposition kinetics from six heating rates
    simulated: true
    holds: [250 degC, 300 degC, 350 degC]   # the time to 5, 50 and 90 % conversion at each
    programmes:                             # [time, temperature] points, joined by straight lines
      torrefaction: [[0 min, 130 degC], [15 min, 280 degC], [75 min, 280 degC], [90 min, 430 degC]]

  plate-test:
    kind: exchanger
    title: Test of a clean plate exchanger
    simulated: true
    # Without the geometry, the Wilson fit still gives the Reynolds exponent.
    plate: {gap: 2.93 mm, width: 0.33 m, length: 0.72 m, angle: 60 deg, hot_channels: 10, cold_channels: 10}

  district-heating:
    kind: fouling
    title: Scale in a district-heating plate exchanger
    simulated: true
    # The cleanings are found in the log. The geometry gives the area and the channel model.
    plate: {gap: 2.93 mm, width: 0.33 m, length: 0.72 m, angle: 60 deg, hot_channels: 10, cold_channels: 10}
    limit: 80 %  # of the clean U

  heat-pipes:
    kind: heatpipe
    title: Grooved aluminium heat pipes, five profiles and three fluids
    simulated: true
    temperature_uncertainty: 0.01 K
    runs: # every pattern that matches a file's or a pipe's name applies to it
      "*8mm-*": {profile: 8 mm omega}
      "*10mm-*": {profile: 10 mm omega}
      "*12.5mm-*": {profile: 12.5 mm omega}
      "*14mm-*": {profile: 14 mm omega}
      "*17mm-*": {profile: 17 mm omega}
      "*ammonia*": {fluid: ammonia, evaporator_length: 0.2 m, adiabatic_length: 0.6 m, condenser_length: 0.4 m}
      "*acetone*": {fluid: acetone, evaporator_length: 0.1 m, adiabatic_length: 0.1 m, condenser_length: 0.2 m}
      "*pentane*": {fluid: pentane, evaporator_length: 0.1 m, adiabatic_length: 0.1 m, condenser_length: 0.2 m}

  rotary-evaporator:
    kind: evaporator
    title: Rotary film evaporator, three purées and two rotors
    simulated: true
    type: rotary_film
    diameter: 35 mm # what is the same in every trial is a setting; the rest are columns
    length: 0.5 m
    blade_length: 10 mm
    select: bic # keeps only the groups that the trials support

uses:
  district-heating: plate-test  # the clean exchanger's correlation

designs:
  new-heater:
    tool: plate
    study: district-heating  # gives the plate, its fouling law and their uncertainty
    hot_in: 88 degC
    cold_in: 9 degC
    hot_flow: 6.3 kg/s
    cold_flow: 5.7 kg/s
    cold_out: 61 degC  # to be held for the service time
    service_time: 5 d
    cleaning_cost: 200
    heat_price: 0.06/kWh
