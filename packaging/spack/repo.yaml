repo:
  namespace: boxlp
