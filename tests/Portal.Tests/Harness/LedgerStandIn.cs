using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger;

namespace Minter.Tests.Portal.Harness;

/// <summary>The real ledger, but for the members that a test answers or fails itself.</summary>
[SuppressMessage("Performance", "CA1852", Justification = "DispatchProxy derives from it.")]
internal class LedgerStandIn : DispatchProxy
{
    private object _real = null!;
    private Func<string, object?> _answer = null!;

    /// <param name="answer">Takes a member's name. Null leaves the call to the real ledger.</param>
    public static void Use(WebApplicationBuilder host, Func<string, object?> answer)
    {
        var real = host.Services.Single(service => service.ServiceType == typeof(ILedger)).ImplementationFactory!;
        host.Services.AddSingleton(services =>
        {
            var ledger = Create<ILedger, LedgerStandIn>();
            var standIn = (LedgerStandIn)ledger;
            (standIn._real, standIn._answer) = (real(services), answer);
            return ledger;
        });
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) =>
        _answer(targetMethod!.Name) ?? targetMethod.Invoke(_real, args);
}
