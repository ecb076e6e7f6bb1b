using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace EegSearch.Coordinator.Api;

/// <summary>Who may call an endpoint. <see cref="Roles.None"/> opens it to all.</summary>
internal sealed record Admits(Roles Roles);

/// <summary>Refuses a call before its message is read. An endpoint that says nothing needs the client token.</summary>
internal sealed class AccessGate(AccessTokens tokens)
{
    private const string Scheme = "Bearer ";

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var admitted = context.GetEndpoint()?.Metadata.GetMetadata<Admits>()?.Roles ?? Roles.Client;
        var header = context.Request.Headers.Authorization.ToString();
        var role = header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? tokens.RoleOf(header[Scheme.Length..].Trim())
            : Roles.None;
        if (admitted == Roles.None || (admitted & role) != Roles.None)
        {
            return next(context);
        }

        var (name, variable) =
            admitted == Roles.Worker ? ("worker", "EEGSEARCH_WORKER_TOKEN") : ("client", "EEGSEARCH_TOKEN");
        return role == Roles.None
            ? RefuseAsync(
                context,
                StatusCode.Unauthenticated,
                $"The token is missing or wrong. Set {variable} to the coordinator's {name} token."
            )
            : RefuseAsync(
                context,
                StatusCode.PermissionDenied,
                $"That token is for the other role. Set {variable} to the {name} token."
            );
    }

    private static Task RefuseAsync(HttpContext context, StatusCode status, string message)
    {
        if (context.Request.ContentType?.StartsWith("application/grpc", StringComparison.Ordinal) != true)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return Task.CompletedTask;
        }

        context.Response.ContentType = "application/grpc";
        context.Response.Headers.GrpcStatus = $"{(int)status}";
        context.Response.Headers.GrpcMessage = message;
        return Task.CompletedTask;
    }
}
