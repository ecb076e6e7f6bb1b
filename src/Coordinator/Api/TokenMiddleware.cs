using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace EegSearch.Coordinator.Api;

/// <summary>
/// The roles that may call an endpoint. <see cref="Roles.None"/> means that no token is needed.
/// </summary>
internal sealed record AllowedRoles(Roles Roles);

/// <summary>
/// Checks a call's token before its message is read. An endpoint without <see cref="AllowedRoles"/> needs the
/// client token.
/// </summary>
internal sealed class TokenMiddleware(AccessTokens tokens)
{
    private const string Scheme = "Bearer ";

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var allowed = context.GetEndpoint()?.Metadata.GetMetadata<AllowedRoles>()?.Roles ?? Roles.Client;
        var header = context.Request.Headers.Authorization.ToString();
        var role = header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? tokens.RoleOf(header[Scheme.Length..].Trim())
            : Roles.None;
        if (allowed == Roles.None || (allowed & role) != Roles.None)
        {
            return next(context);
        }

        var (name, variable) =
            allowed == Roles.Worker ? ("worker", "EEGSEARCH_WORKER_TOKEN") : ("client", "EEGSEARCH_TOKEN");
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
