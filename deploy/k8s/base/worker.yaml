# No replica count: KEDA sets it. Without KEDA, use 'kubectl scale'.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  selector:
    matchLabels: {app: worker}
  # There may be no spare GPU for a new pod to start on before an old one ends.
  strategy:
    rollingUpdate: {maxSurge: 0, maxUnavailable: 50%}
  template:
    metadata:
      labels: {app: worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Long enough to finish an epoch, save a checkpoint and hand the trial back.
      terminationGracePeriodSeconds: 120
      securityContext:
        runAsNonRoot: true
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      containers:
        - name: worker
          image: eegsearch-worker
          args: [worker, --device, cuda, --slots, "3", --cache-size, "8", --listen, 0.0.0.0, --http-port, "5053", --stop-grace, "100", --log-format, json]
          env:
            - {name: EEGSEARCH_SERVER, value: "http://coordinator:5051"}
            - name: EEGSEARCH_WORKER_TOKEN
              valueFrom:
                secretKeyRef: {name: eegsearch, key: EEGSEARCH_WORKER_TOKEN}
          ports:
            - {name: http, containerPort: 5053}
          startupProbe:
            httpGet: {path: /healthz/live, port: http}
            periodSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz/live, port: http}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /healthz/ready, port: http}
            timeoutSeconds: 10
          # A core and 3 GiB for each slot, and the cache on disk. This fits the clouds' smallest GPU machines.
          resources:
            requests: {cpu: "3", memory: 9Gi, ephemeral-storage: 10Gi}
            limits: {nvidia.com/gpu: 1, memory: 10Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: cache, mountPath: /cache}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: cache, emptyDir: {}}
