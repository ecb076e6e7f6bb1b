using Grpc.Core;
using Grpc.Core.Interceptors;

namespace EegSearch.Coordinator.Telemetry;

/// <summary>
/// Times unary calls. Streams are not timed, because a stream lasts as long as its caller keeps it open.
/// </summary>
internal sealed class CallTimer(CoordinatorMetrics metrics, TimeProvider time) : Interceptor
{
    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    )
    {
        var started = time.GetTimestamp();
        try
        {
            return await continuation(request, context);
        }
        finally
        {
            var method = context.Method[(context.Method.LastIndexOf('/') + 1)..];
            metrics.CallAnswered(method, time.GetElapsedTime(started));
        }
    }
}
