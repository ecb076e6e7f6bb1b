namespace EegSearch.Shared.Input;

/// <summary>
/// Something that we depend on failed: the database, a device, the disk, the network. The message says how to mend
/// it. It is shown without a stack trace, and the command exits with 1.
/// </summary>
public sealed class ServiceException(string message, Exception? cause = null) : Exception(message, cause);
