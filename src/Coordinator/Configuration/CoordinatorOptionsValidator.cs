using System.Net;
using Microsoft.Extensions.Options;

namespace EegSearch.Coordinator.Configuration;

/// <summary>Reports every invalid option at once. The database's address is checked by its provider.</summary>
internal sealed class CoordinatorOptionsValidator : IValidateOptions<CoordinatorOptions>
{
    /// <exception cref="OptionsValidationException">One or more options are invalid.</exception>
    public static IOptions<CoordinatorOptions> Validated(CoordinatorOptions options)
    {
        var result = new CoordinatorOptionsValidator().Validate(Options.DefaultName, options);
        return result.Failed
            ? throw new OptionsValidationException(
                Options.DefaultName,
                typeof(CoordinatorOptions),
                result.Failures
            )
            : Options.Create(options);
    }

    public ValidateOptionsResult Validate(string? name, CoordinatorOptions options)
    {
        const string PortRange = "must be from 0 to 65535.";
        var result = new ValidateOptionsResultBuilder();
        Require(
            !string.IsNullOrWhiteSpace(options.Tokens.Client)
                && !string.IsNullOrWhiteSpace(options.Tokens.Worker),
            $"{nameof(options.Tokens)} must not be blank."
        );
        Require(IsPort(options.Port), $"{nameof(options.Port)} {PortRange}");
        Require(IsPort(options.HttpPort ?? 0), $"{nameof(options.HttpPort)} {PortRange}");
        Require(
            options.Certificates is null or [{ HasPrivateKey: true }, ..],
            $"{nameof(options.Certificates)} must start with a certificate that has its private key."
        );
        Require(options.Lease > TimeSpan.Zero, $"{nameof(options.Lease)} must be positive.");
        Require(options.MaxUploadBytes >= 0, $"{nameof(options.MaxUploadBytes)} must not be negative.");
        Require(options.MaxTrials > 0, $"{nameof(options.MaxTrials)} must be positive.");
        return result.Build();

        void Require(bool valid, string error)
        {
            if (!valid)
            {
                result.AddError(error);
            }
        }
    }

    private static bool IsPort(int port) => port is >= IPEndPoint.MinPort and <= IPEndPoint.MaxPort;
}
