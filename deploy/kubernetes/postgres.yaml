apiVersion: v1
kind: Service
metadata:
  name: postgres
spec:
  selector: { app: hme, role: postgres }
  ports:
    - { name: postgres, port: 5432 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: postgres
spec:
  serviceName: postgres
  replicas: 1
  selector:
    matchLabels: { app: hme, role: postgres }
  template:
    metadata:
      labels: { app: hme, role: postgres }
    spec:
      containers:
        - name: postgres
          image: postgres:15
          env:
            - { name: POSTGRES_USER, value: hme }
            - { name: POSTGRES_DB, value: postgres }
            - { name: POSTGRES_PASSWORD, valueFrom: { secretKeyRef: { name: hme-database, key: password } } }
            - { name: PGDATA, value: /var/lib/postgresql/data/hme }
          readinessProbe:
            exec: { command: [pg_isready, -h, 127.0.0.1, -U, hme, -d, postgres] }
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 1Gi }
          volumeMounts:
            - { name: checkpoints, mountPath: /var/lib/postgresql/data }
  volumeClaimTemplates:
    - metadata:
        name: checkpoints
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 20Gi }
