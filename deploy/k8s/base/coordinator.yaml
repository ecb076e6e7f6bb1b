apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  replicas: 2
  selector:
    matchLabels: {app: coordinator}
  template:
    metadata:
      labels: {app: coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: coordinator}
      containers:
        - name: coordinator
          image: eegsearch-coordinator
          args: [coordinator, --listen, 0.0.0.0, --port, "5051", --http-port, "5052", --lease, "60", --log-format, json]
          env:
            - name: EEGSEARCH_DATABASE
              valueFrom:
                configMapKeyRef: {name: database, key: EEGSEARCH_DATABASE}
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: eegsearch, key: POSTGRES_PASSWORD}
            - name: EEGSEARCH_TOKEN
              valueFrom:
                secretKeyRef: {name: eegsearch, key: EEGSEARCH_TOKEN}
            - name: EEGSEARCH_WORKER_TOKEN
              valueFrom:
                secretKeyRef: {name: eegsearch, key: EEGSEARCH_WORKER_TOKEN}
          ports:
            - {name: grpc, containerPort: 5051}
            - {name: http, containerPort: 5052}
          # A migration runs before the ports open.
          startupProbe:
            httpGet: {path: /healthz/live, port: http}
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz/live, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /healthz/ready, port: http}
            timeoutSeconds: 6
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: {app: coordinator}
  ports:
    - {name: grpc, port: 5051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  minAvailable: 1
  selector:
    matchLabels: {app: coordinator}
