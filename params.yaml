# What `make` builds. After a change, it reruns only what depends on it.
# Put region codes in quotes: YAML reads NO (Norway) as false, and 06037 as a number.

# A report for each. Groups work too: "us-states", "countries", "us-counties".
regions: ["US", "US-NY", "US-TX", "US-06037", "BR", "GB-ENG", "KE", "DEMO"]
as_of: latest # cut the reports' data at a date, such as "2020-09-01"; latest is the newest day that the data has

# The section "Your region" of each paper's notebook. Each takes region, as_of and vintage.
papers:
  hamilton: {region: "US", as_of: "2020-08-08"}
  noh: {region: "BR", as_of: null}
  gonzalez: {region: "US", as_of: "2020-09-17"}
  halem: {region: "US-NY", as_of: null}

# For the reports and for those sections. `undercount parameters` lists all that can go here.
# The ledger always uses the papers' own values, and the scoreboard the defaults.
assumptions:
  combined: {infected_days: 12}
  testing: {r: 0.93, tau: 15.2}
  deaths: {ifr: 0.0066, death_delay: 18}
  admissions: {ratio: 516, stay: 12, detectable_days: 28}
  serosurvey: {infectious_days: 8}
