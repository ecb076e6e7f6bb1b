namespace EegSearch.Coordinator.Store;

/// <summary>A caller named a search or blob that is not in the store.</summary>
internal sealed class NotFoundException(string message) : Exception(message);
