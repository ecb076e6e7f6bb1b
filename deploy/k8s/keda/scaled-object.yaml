apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef: {name: worker}
  minReplicaCount: 0
  maxReplicaCount: 8
  pollingInterval: 15
  cooldownPeriod: 300
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.eegsearch.svc:9090
        # Queued plus running, or workers would be taken away from the last trials. Every coordinator reports it, hence max.
        query: max(eegsearch_pending_trials)
        # One worker for as many trials as it has slots.
        threshold: "3"
        activationThreshold: "0"
        # A lost target is an error, not an empty queue.
        ignoreNullValues: "false"
