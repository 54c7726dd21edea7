using System.Reflection;
using Xunit.Sdk;

namespace Minter.Tests.Api;

/// <summary>Runs a theory once on each store.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class OnBothStoresAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        [
            [Store.Embedded],
            [Store.Shared],
        ];
}
