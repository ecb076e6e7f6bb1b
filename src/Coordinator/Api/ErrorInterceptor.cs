using EegSearch.Coordinator.Scheduling;
using EegSearch.Coordinator.Store;
using EegSearch.Shared.Input;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace EegSearch.Coordinator.Api;

/// <summary>
/// Maps expected errors to gRPC statuses that tell a caller whether to correct its request or send it again.
/// Unexpected errors are logged.
/// </summary>
internal sealed partial class ErrorInterceptor(
    IHostApplicationLifetime lifetime,
    StoreFailure storeFailure,
    ILogger<ErrorInterceptor> logger
) : Interceptor
{
    // The message is sent percent-encoded in a header, and clients limit headers to 8 KB.
    private const int MaxMessageLength = 2500;

    public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(request, context), context);

    public override Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        ServerCallContext context,
        ClientStreamingServerMethod<TRequest, TResponse> continuation
    ) => GuardAsync(() => continuation(requestStream, context), context);

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    ) =>
        GuardAsync(
            async () =>
            {
                await continuation(request, responseStream, context);
                return true;
            },
            context
        );

    private async Task<T> GuardAsync<T>(Func<Task<T>> call, ServerCallContext context)
    {
        try
        {
            return await call();
        }
        catch (Exception error) when (StatusOf(error, context) is var (code, message))
        {
            storeFailure.StopIfLasting(error);
            var detail = message.Length > MaxMessageLength ? message[..MaxMessageLength] + "..." : message;
            throw new RpcException(new Status(code, detail));
        }
        catch (Exception error) when (error is not RpcException)
        {
            LogFault(error, context.Method);
            throw;
        }
    }

    private (StatusCode Code, string Message)? StatusOf(Exception error, ServerCallContext context) =>
        error switch
        {
            RpcException => null,
            InputException => (StatusCode.InvalidArgument, error.Message),
            NotFoundException => (StatusCode.NotFound, error.Message),
            _ when lifetime.ApplicationStopping.IsCancellationRequested => (
                StatusCode.Unavailable,
                "The coordinator is stopping."
            ),
            _ when StoreErrors.IsOutage(error) => (
                StatusCode.Unavailable,
                $"The coordinator's database failed: {error.GetBaseException().Message}"
            ),
            _ when StoreErrors.IsFromDatabase(error) => (
                StatusCode.Unknown,
                $"The coordinator's database refused the call: {error.GetBaseException().Message}"
            ),
            _ when context.CancellationToken.IsCancellationRequested || error is IOException => (
                StatusCode.Unavailable,
                "The call was broken off."
            ),
            _ => null,
        };

    [LoggerMessage(LogLevel.Error, "The call {Method} failed")]
    private partial void LogFault(Exception error, string method);
}
