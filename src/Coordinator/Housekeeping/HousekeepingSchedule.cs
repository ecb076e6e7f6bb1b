using Microsoft.Extensions.DependencyInjection;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

internal static class HousekeepingSchedule
{
    public static void AddHousekeeping(this IServiceCollection services)
    {
        services.AddSingleton<LeaseGracePeriod>();
        services.AddQuartz(quartz =>
        {
            // Several coordinators can share a process, and each scheduler needs a unique name.
            quartz.ConfigureScheduler(scheduler =>
                scheduler.InstanceName = $"housekeeping-{Guid.NewGuid():N}"
            );
            quartz.ScheduleJob<RequeueExpiredLeases>(trigger =>
                trigger.WithSimpleSchedule(TimeSpan.FromSeconds(1))
            );
            quartz.ScheduleJob<PollForChanges>(trigger =>
                trigger.WithSimpleSchedule(TimeSpan.FromSeconds(1))
            );
            quartz.ScheduleJob<CollectBlobs>(trigger => trigger.WithSimpleSchedule(TimeSpan.FromMinutes(10)));
        });
        services.AddQuartzHostedService(hosted => hosted.WaitForJobsToComplete = true);
    }
}
