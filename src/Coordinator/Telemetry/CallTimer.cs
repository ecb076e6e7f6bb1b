using System.Diagnostics;
using Grpc.Core;
using Grpc.Core.Interceptors;

namespace EegSearch.Coordinator.Telemetry;

/// <summary>Times calls that have one answer. Streams last as long as their caller likes, so their length says nothing.</summary>
internal sealed class CallTimer(CoordinatorMetrics metrics) : Interceptor
{
    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    )
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            return await continuation(request, context);
        }
        finally
        {
            metrics.CallAnswered(
                context.Method[(context.Method.LastIndexOf('/') + 1)..],
                Stopwatch.GetElapsedTime(started)
            );
        }
    }
}
