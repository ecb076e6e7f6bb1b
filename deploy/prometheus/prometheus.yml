# For Compose. A name resolves to every container that has it, so scaled workers are found.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: eegsearch-coordinator
    dns_sd_configs:
      - {names: [coordinator], type: A, port: 5052}
  - job_name: eegsearch-worker
    dns_sd_configs:
      - {names: [workers], type: A, port: 5053}
