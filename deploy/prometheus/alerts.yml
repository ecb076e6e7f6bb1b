# Every coordinator reports the same gauges, hence max. Counters are each coordinator's own, hence sum.
groups:
  - name: eegsearch
    rules:
      - record: eegsearch:search_progress:max
        expr: max by (search, name) (eegsearch_search_progress)

      - record: eegsearch:attempt_failures:ratio15m
        expr: |
          sum(increase(eegsearch_attempts_total{ending=~"failed|out-of-memory"}[15m]))
            / clamp_min(sum(increase(eegsearch_attempts_total{ending!="released"}[15m])), 10)

      - alert: EegSearchStalled
        expr: |
          changes(eegsearch:search_progress:max[30m]) == 0
            and on (search) max by (search) (eegsearch_trials{state="running"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Search {{ $labels.search }} holds workers but has not finished an epoch for an hour.
          description: See the workers' logs, and 'eegsearch status {{ $labels.search }}'.

      - alert: EegSearchNoWorkers
        expr: |
          max(eegsearch_pending_trials) > 0
            and sum(max by (search) (eegsearch_trials{state="running"})) == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Trials are queued, and no worker has taken one for 15 minutes.
          description: Check that workers can be scheduled, reach the coordinator and have the worker token.

      - alert: EegSearchHighFailureRate
        expr: eegsearch:attempt_failures:ratio15m > 0.2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: More than a fifth of attempts fail.
          description: The fleet dashboard and 'eegsearch status' show the errors.

      - alert: EegSearchUnreachable
        expr: absent(eegsearch_pending_trials)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No coordinator reports the queue.
          description: The coordinators or their database are down.
