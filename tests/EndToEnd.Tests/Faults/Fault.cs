namespace EegSearch.EndToEnd.Tests.Faults;

internal enum Fault
{
    KillWorker,
    StopWorker,
    FreezeWorker,
    KillTrainer,
    FreezeTrainer,
    KillCoordinator,
    StopCoordinator,
    FreezeCoordinator,
    KillDatabase,
    StopDatabase,
    FreezeDatabase,
    CutWorkerLink,
    SilenceWorkerLink,
    CutClientLink,
    SilenceClientLink,
    CutDatabaseLink,
    SilenceDatabaseLink,
    CutTransfer,
    SilenceTransfer,
    ReadOnlyDatabase,
    FailDatabaseWrites,
    FailCacheWrites,
}
