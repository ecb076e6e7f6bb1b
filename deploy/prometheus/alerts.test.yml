# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: one search is stuck, one advances, and two coordinators report both
    interval: 1m
    input_series:
      - {series: 'eegsearch_search_progress{search="stuck", name="a", instance="1"}', values: 0.4+0x70}
      - {series: 'eegsearch_search_progress{search="stuck", name="a", instance="2"}', values: 0.4+0x70}
      - {series: 'eegsearch_search_progress{search="busy", name="b", instance="1"}', values: 0+0.01x70}
      - {series: 'eegsearch_trials{search="stuck", state="running"}', values: 1+0x70}
      - {series: 'eegsearch_trials{search="busy", state="running"}', values: 1+0x70}
      - {series: eegsearch_pending_trials, values: 9+0x70}
      - {series: 'eegsearch_attempts_total{ending="finished"}', values: 0+9x70}
      - {series: 'eegsearch_attempts_total{ending="failed"}', values: 0+1x70}
      - {series: 'eegsearch_attempts_total{ending="lost"}', values: 0+5x70}
    promql_expr_test:
      - expr: count by (alertname, search) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples:
          - {labels: '{alertname="EegSearchStalled", search="stuck"}', value: 1}

  - name: nobody takes the queued trials, after half of the attempts failed
    interval: 1m
    input_series:
      - {series: 'eegsearch_trials{search="a", state="running"}', values: 0+0x20}
      - {series: eegsearch_pending_trials, values: 9+0x20}
      - {series: 'eegsearch_attempts_total{ending="finished"}', values: 0+2x20}
      - {series: 'eegsearch_attempts_total{ending="out-of-memory"}', values: 0+2x20}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="EegSearchNoWorkers"}', value: 1}
          - {labels: '{alertname="EegSearchHighFailureRate"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="EegSearchUnreachable"}', value: 1}
