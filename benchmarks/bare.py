"""The yardstick: a FastAPI route that commits one INSERT by itself, with Hirebar's settings."""

import gc
import sys

import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel
from sqlalchemy import Column, Double, Integer, MetaData, Table, Text, insert

from app.settings import Settings
from app.storage.database import Database

decisions = Table(
    "decisions",
    MetaData(),
    Column("key", Integer, primary_key=True),
    Column("candidate_id", Text),
    Column("score", Double),
)
INSERT = insert(decisions).inline()
database = Database(Settings.from_environment())
app = FastAPI()


class Candidate(BaseModel):
    candidate_id: str
    score: float


@app.post("/candidates")
def record(candidate: Candidate):  # a return type would cost it a second trip to a thread
    database.write(lambda tx: tx.execute(INSERT, candidate.model_dump()))
    return {"decision": "reject"}


@app.get("/readyz")
def ready() -> None:
    pass


if __name__ == "__main__":
    database.write(decisions.create)
    gc.set_threshold(20_000)  # the interpreter is tuned as Hirebar tunes it
    gc.freeze()
    uvicorn.run(app, port=int(sys.argv[-1]), access_log=False)
