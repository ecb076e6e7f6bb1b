# For Kubernetes. The headless services resolve to every pod, so Prometheus needs no access to the cluster's API.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: eegsearch-coordinator
    dns_sd_configs:
      - {names: [coordinator-pods.eegsearch.svc.cluster.local], type: A, port: 5052}
  - job_name: eegsearch-worker
    dns_sd_configs:
      - {names: [worker-pods.eegsearch.svc.cluster.local], type: A, port: 5053}
