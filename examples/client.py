"""Submits a search on simulated data, follows it to its end and prints its results. See docs/api.md."""
import json
import os
import sys
import uuid

import grpc
from eegsearch.v1 import searches_pb2, searches_pb2_grpc

address, path = sys.argv[1:]
token = [("authorization", "Bearer " + os.environ["EEGSEARCH_TOKEN"])]

with grpc.insecure_channel(address) as channel, open(path, encoding="utf-8") as file:
    searches = searches_pb2_grpc.SearchesStub(channel)
    request = searches_pb2.SubmitRequest(text=file.read(), file_name=path, request_id=str(uuid.uuid4()))
    name = searches_pb2.SearchName(search=searches.Submit(request, metadata=token).search)
    for status in searches.Watch(name, metadata=token):
        print(f"{status.state} {status.progress:.0%}", file=sys.stderr)
    results = json.loads(searches.GetResults(name, metadata=token).json)

json.dump(results, sys.stdout, indent=2)
sys.exit(0 if results["state"] == "finished" else 1)
