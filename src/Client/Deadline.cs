using Grpc.Core;

namespace EegSearch.Client;

internal static class Deadline
{
    /// <summary>
    /// Options for a call that times out. gRPC compares a deadline with the system clock, so the deadline
    /// cannot come from an injected <see cref="TimeProvider"/>.
    /// </summary>
    public static CallOptions After(TimeSpan timeout, CancellationToken cancellation) =>
        new(deadline: DateTime.UtcNow + timeout, cancellationToken: cancellation);
}
