apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  replicas: 3
  # One at a time, so that the rest stay a majority.
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  minReadySeconds: 20
  selector:
    matchLabels: { app: hme, role: worker }
  template:
    metadata:
      labels: { app: hme, role: worker }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      securityContext: { runAsNonRoot: true, fsGroup: 1654 }
      terminationGracePeriodSeconds: 30
      containers:
        - name: worker
          image: hme:0.1.0
          args: [node, --cluster, "lighthouse:4053", --host, 0.0.0.0, --advertise, $(POD_IP), --port, "4053", --peer-port, "4054", --metrics-port, "9464", --threads, "4"]
          env:
            - { name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }
            - { name: HME_TLS, value: /certs }
            - { name: DB_PASSWORD, valueFrom: { secretKeyRef: { name: hme-database, key: password } } }
            - { name: HME_DATABASE, value: "Host=postgres;Port=5432;Database=postgres;Username=hme;Password=$(DB_PASSWORD)" }
          readinessProbe:
            httpGet: { path: /ready, port: 9464 }
            periodSeconds: 2
          resources:
            requests: { cpu: "4", memory: 8Gi }
            limits: { memory: 8Gi }
          volumeMounts:
            - { name: certs, mountPath: /certs, readOnly: true }
      volumes:
        - name: certs
          secret: { secretName: hme-node, defaultMode: 0440 }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: worker
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: hme, role: worker }
